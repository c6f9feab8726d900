"""Self-supervised pre-training by masked reconstruction, and supervised fine-tuning."""

import copy
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from kinetar.arrays import Floats32, Indices, Mask
from kinetar.learning.core.settings import FineTuning, Settings
from kinetar.learning.deep.network import Backbone, Classifier, Reconstructor
from kinetar.progress import Progress, sub_progress

_MASKED_FRACTION, _MEAN_MASKED_LENGTH = 0.15, 3
_BATCH_SIZE = 32
_PEAK_LEARNING_RATE = 1e-3
_HEAD_EPOCHS_FRACTION = 0.2


@dataclass(frozen=True)
class WindowSampler:
    """The choice of the windows that each epoch trains on.

    Attributes:
        counts: The number of windows of each recording, in the order of the windows.
        per_recording: How many windows to draw from each recording, or None for all of them.
    """

    counts: Sequence[int]
    per_recording: int | None = None

    def __len__(self) -> int:
        return sum(min(count, self.per_recording or count) for count in self.counts)

    def draw(self) -> Tensor:
        """Return the indices of one epoch's windows, in random order."""
        rows = torch.arange(sum(self.counts))
        if self.per_recording:
            by_recording = rows.split(list(self.counts))  # type: ignore[no-untyped-call]
            rows = torch.cat([_shuffled(each)[: self.per_recording] for each in by_recording])
        return _shuffled(rows)


def _shuffled(rows: Tensor) -> Tensor:
    return rows[torch.randperm(len(rows))]


def random_masks(shape: tuple[int, ...], rng: np.random.Generator) -> Mask:
    """Return a mask of `shape` whose last axis has alternating runs of geometric length."""
    p_unmask = 1 / _MEAN_MASKED_LENGTH
    p_mask = p_unmask * _MASKED_FRACTION / (1 - _MASKED_FRACTION)
    draws = rng.random((shape[-1], *shape[:-1]))
    masked = draws < _MASKED_FRACTION
    for step in range(1, len(masked)):
        masked[step] = np.where(masked[step - 1], draws[step] >= p_unmask, draws[step] < p_mask)
    return np.moveaxis(masked, 0, -1)


def pre_train(
    windows: Floats32, sampler: WindowSampler, settings: Settings, progress: Progress
) -> Backbone:
    """Train a backbone to reconstruct masked samples, which needs no labels.

    Args:
        windows: The signal windows, of shape (windows, channels, samples).
        sampler: The choice of each epoch's windows.
        settings: The width of the network and the number of pre-training epochs.
        progress: The callback that receives progress reports.

    Returns:
        The backbone, without the layer that did the reconstruction.
    """
    torch.manual_seed(0)
    backbone, rng = Backbone(settings.filters), np.random.default_rng(0)
    network, inputs = Reconstructor(backbone), torch.tensor(windows)

    def loss(rows: Tensor) -> Tensor:
        mask = torch.tensor(random_masks((len(rows), *windows.shape[1:]), rng))
        return nn.functional.mse_loss(network(inputs[rows] * ~mask)[mask], inputs[rows][mask])

    _optimise(network.parameters(), loss, sampler, settings.pre_epochs, progress)
    return backbone


def fine_tune(
    backbone: Backbone | None,
    windows: Floats32,
    labels: Indices,
    sampler: WindowSampler,
    settings: Settings,
    progress: Progress,
    *,
    balanced: bool,
) -> Classifier:
    """Train a classifier of windows.

    Args:
        backbone: The pre-trained backbone, which is copied. None starts from random weights.
        windows: The signal windows, of shape (windows, channels, samples).
        labels: The label of each window.
        sampler: The choice of each epoch's windows.
        settings: The fine-tuning scheme, the number of epochs and the width of the network.
        progress: The callback that receives progress reports.
        balanced: Whether to weight the loss so that every class counts equally.

    Returns:
        The classifier, in evaluation mode.
    """
    torch.manual_seed(0)
    network = Classifier(
        copy.deepcopy(backbone) or Backbone(settings.filters), int(labels.max()) + 1
    )
    inputs, targets = torch.tensor(windows), torch.tensor(labels)
    weights = 1 / torch.bincount(targets).clamp(min=1) if balanced else None

    def loss(rows: Tensor) -> Tensor:
        return nn.functional.cross_entropy(network(inputs[rows]), targets[rows], weights)

    if settings.fine_tuning is FineTuning.HEAD_FIRST:
        network.body.requires_grad_(False).eval()
        epochs = max(1, round(_HEAD_EPOCHS_FRACTION * settings.epochs))
        _optimise(network.head.parameters(), loss, sampler, epochs, sub_progress(progress, 0, 0))
    network.requires_grad_(True).train()
    _optimise(network.parameters(), loss, sampler, settings.epochs, progress)
    return network.eval()


def _optimise(
    parameters: Iterable[nn.Parameter],
    loss: Callable[[Tensor], Tensor],
    sampler: WindowSampler,
    epochs: int,
    progress: Progress,
) -> None:
    """Minimise `loss` over the windows of `sampler` with AdamW and a one-cycle schedule.

    The learning rate ends near zero, so the final weights are kept without a checkpoint.
    """
    batches = -(-len(sampler) // _BATCH_SIZE)
    optimiser = torch.optim.AdamW(parameters)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _PEAK_LEARNING_RATE, epochs * batches + 4
    )
    for epoch in range(epochs):
        progress(epoch / epochs, "Training the network")
        for rows in sampler.draw().tensor_split(batches):
            optimiser.zero_grad()
            torch.autograd.backward(loss(rows))
            optimiser.step()
            schedule.step()
