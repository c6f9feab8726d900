"""The XceptionTime architecture of Rahimian et al.

Inside the network, a signal is an image one row high, in channels-last memory format. On a CPU,
torch's kernels for that format are faster than its one-dimensional ones.
"""

import torch
from torch import Tensor, nn

from kinetar.learning.core.examples import WINDOW_CHANNELS

_KERNEL_SIZES = (39, 19, 9)
_POOLED_LENGTH = 50


class _RowConv(nn.Conv1d):
    """A convolution along one row. Its weights have the one-dimensional shape of model files."""

    def forward(self, input: Tensor) -> Tensor:
        padding = (0, self.kernel_size[0] // 2)
        return nn.functional.conv2d(
            input, self.weight.unsqueeze(2), self.bias, padding=padding, groups=self.groups
        )


class _XceptionModule(nn.Module):
    """Three depthwise separable convolutions and a max-pooling path, in parallel."""

    def __init__(self, inputs: int, filters: int) -> None:
        super().__init__()
        self.bottleneck = _pointwise_conv(inputs, filters)
        self.paths = nn.ModuleList(
            nn.Sequential(
                _RowConv(filters, filters, size, groups=filters, bias=False),
                _pointwise_conv(filters, filters),
            )
            for size in _KERNEL_SIZES
        )
        self.pooled = nn.Sequential(
            nn.MaxPool2d((1, 3), stride=1, padding=(0, 1)), _pointwise_conv(inputs, filters)
        )

    def forward(self, signal: Tensor) -> Tensor:
        reduced = self.bottleneck(signal)
        return torch.cat([*(path(reduced) for path in self.paths), self.pooled(signal)], dim=1)


class Backbone(nn.Module):
    """The feature extractor: four modules of doubling width, with a shortcut around each pair.

    Attributes:
        filters: The number of filters per path in the first module.
        width: The number of output channels.
    """

    def __init__(self, filters: int) -> None:
        super().__init__()
        widths = [WINDOW_CHANNELS, *(4 * filters * 2**n for n in range(4))]
        self.filters, self.width = filters, widths[-1]
        self.stages = nn.ModuleList(
            _XceptionModule(widths[n], widths[n + 1] // 4) for n in range(4)
        )
        self.shortcuts = nn.ModuleList(
            nn.Sequential(_pointwise_conv(widths[n], widths[n + 2]), nn.BatchNorm2d(widths[n + 2]))
            for n in (0, 2)
        )

    def forward(self, signal: Tensor) -> Tensor:
        """Map `signal`, of shape (windows, channels, samples), to (windows, width, samples)."""
        return self.activations(signal)[-1]

    def activations(self, signal: Tensor) -> list[Tensor]:
        """Return the output of each of the four modules for `signal`."""
        outputs = []
        signal = signal.unsqueeze(2).contiguous(memory_format=torch.channels_last)
        for n, shortcut in enumerate(self.shortcuts):
            outputs.append(self.stages[2 * n](signal))
            signal = torch.relu(self.stages[2 * n + 1](outputs[-1]) + shortcut(signal))
            outputs.append(signal)
        return [each.squeeze(2) for each in outputs]


class Reconstructor(nn.Module):
    """A backbone with a linear layer that reconstructs its input, for pre-training."""

    def __init__(self, body: Backbone) -> None:
        super().__init__()
        self.body, self.head = body, _RowConv(body.width, WINDOW_CHANNELS, 1)

    def forward(self, windows: Tensor) -> Tensor:
        """Return the reconstruction of `windows`, in their shape."""
        reconstruction: Tensor = self.head(self.body(windows).unsqueeze(2))
        return reconstruction.squeeze(2)


class Classifier(nn.Module):
    """A backbone with a convolutional head that predicts one of `levels` scores."""

    def __init__(self, body: Backbone, levels: int) -> None:
        super().__init__()
        # The names `body` and `head` are part of the weights' names in model files.
        self.body, self.filters, self.levels = body, body.filters, levels
        wide, half, quarter = (body.width // part for part in (1, 2, 4))
        self.head = nn.Sequential(
            nn.AdaptiveAvgPool2d((1, _POOLED_LENGTH)),
            *(_pointwise_conv(wide, half), nn.BatchNorm2d(half), nn.ReLU()),
            *(_pointwise_conv(half, quarter), nn.BatchNorm2d(quarter), nn.ReLU()),
            _RowConv(quarter, levels, 1),
        )

    def forward(self, windows: Tensor) -> Tensor:
        """Return the logits of `windows`, of shape (windows, levels)."""
        logits: Tensor = self.head(self.body(windows).unsqueeze(2))
        return logits.mean(dim=(2, 3))


def _pointwise_conv(inputs: int, outputs: int) -> _RowConv:
    return _RowConv(inputs, outputs, 1, bias=False)
