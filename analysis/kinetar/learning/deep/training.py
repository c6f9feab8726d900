"""Masked pre-training, and fine-tuning."""

import copy
from collections.abc import Callable, Iterable

import numpy as np
import torch
from torch import Tensor, nn

from kinetar.arrays import Floats32, Indices, Mask
from kinetar.learning.deep.network import Body, Classifier
from kinetar.learning.settings import FineTuning, Progress, Settings, within
from kinetar.learning.windows import CHANNELS

MASKED_SHARE, MEAN_MASKED_LENGTH = 0.15, 3
_BATCH = 32
_PEAK_RATE = 1e-3
_HEAD_EPOCHS_SHARE = 0.2


def masks(shape: tuple[int, ...], chance: np.random.Generator) -> Mask:
    """Runs of geometric length along the last axis, masked and not in turn."""
    ends_masked = 1 / MEAN_MASKED_LENGTH
    ends_open = ends_masked * MASKED_SHARE / (1 - MASKED_SHARE)
    lots = chance.random((shape[-1], *shape[:-1]))
    masked = lots < MASKED_SHARE
    for step in range(1, len(masked)):
        masked[step] = np.where(masked[step - 1], lots[step] >= ends_masked, lots[step] < ends_open)
    return np.moveaxis(masked, 0, -1)


def pre_train(windows: Floats32, settings: Settings, progress: Progress) -> Body:
    """Learns to fill in what is masked. It needs no labels."""
    torch.manual_seed(0)
    body, chance = Body(settings.filters), np.random.default_rng(0)
    network, whole = nn.Sequential(body, nn.Conv1d(body.width, CHANNELS, 1)), torch.tensor(windows)

    def loss(rows: Tensor) -> Tensor:
        hidden = torch.tensor(masks((len(rows), *windows.shape[1:]), chance))
        return nn.functional.mse_loss(network(whole[rows] * ~hidden)[hidden], whole[rows][hidden])

    _descend(network.parameters(), loss, len(windows), settings.pre_epochs, progress)
    return body


def fine_tune(
    body: Body | None, windows: Floats32, labels: Indices, settings: Settings, progress: Progress
) -> Classifier:
    """Without a body it starts from random weights. Classes weigh the same, however rare."""
    torch.manual_seed(0)
    network = Classifier(copy.deepcopy(body) or Body(settings.filters), int(labels.max()) + 1)
    inputs, truth = torch.tensor(windows), torch.tensor(labels)
    weights = 1 / torch.bincount(truth).clamp(min=1)

    def loss(rows: Tensor) -> Tensor:
        return nn.functional.cross_entropy(network(inputs[rows]), truth[rows], weights)

    if settings.fine_tuning is FineTuning.HEAD_FIRST:
        network.body.requires_grad_(False).eval()
        epochs = max(1, round(_HEAD_EPOCHS_SHARE * settings.epochs))
        _descend(network.head.parameters(), loss, len(truth), epochs, within(progress, 0, 0))
    network.requires_grad_(True).train()
    _descend(network.parameters(), loss, len(truth), settings.epochs, progress)
    return network.eval()


def _descend(
    parameters: Iterable[nn.Parameter],
    loss: Callable[[Tensor], Tensor],
    count: int,
    epochs: int,
    progress: Progress,
) -> None:
    """One cycle of the learning rate. It ends near zero, so the last weights are the ones kept."""
    batches = -(-count // _BATCH)
    optimiser = torch.optim.AdamW(parameters)
    cycle = torch.optim.lr_scheduler.OneCycleLR(optimiser, _PEAK_RATE, epochs * batches + 4)
    for epoch in range(epochs):
        progress(epoch / epochs, "Training the network")
        for rows in torch.randperm(count).tensor_split(batches):
            optimiser.zero_grad()
            torch.autograd.backward(loss(rows))
            optimiser.step()
            cycle.step()
