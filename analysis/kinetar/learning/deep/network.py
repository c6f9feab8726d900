"""The network, after Rahimian et al.'s XceptionTime."""

import torch
from torch import Tensor, nn

from kinetar.learning.windows import CHANNELS

_KERNELS = (39, 19, 9)
_POOLED_LENGTH = 50


class _Module(nn.Module):
    """Three depthwise separable convolutions and a pooled path, side by side."""

    def __init__(self, inputs: int, filters: int) -> None:
        super().__init__()
        self.bottleneck = _mixing(inputs, filters)
        self.paths = nn.ModuleList(
            nn.Sequential(
                nn.Conv1d(filters, filters, size, padding=size // 2, groups=filters, bias=False),
                _mixing(filters, filters),
            )
            for size in _KERNELS
        )
        self.pooled = nn.Sequential(nn.MaxPool1d(3, stride=1, padding=1), _mixing(inputs, filters))

    def forward(self, signal: Tensor) -> Tensor:
        narrow = self.bottleneck(signal)
        return torch.cat([*(path(narrow) for path in self.paths), self.pooled(signal)], dim=1)


class Body(nn.Module):
    """Four modules of doubling width, with a shortcut around each two."""

    def __init__(self, filters: int) -> None:
        super().__init__()
        widths = [CHANNELS, *(4 * filters * 2**n for n in range(4))]
        self.filters, self.width = filters, widths[-1]
        self.stages = nn.ModuleList(_Module(widths[n], widths[n + 1] // 4) for n in range(4))
        self.shortcuts = nn.ModuleList(
            nn.Sequential(_mixing(widths[n], widths[n + 2]), nn.BatchNorm1d(widths[n + 2]))
            for n in (0, 2)
        )

    def forward(self, signal: Tensor) -> Tensor:
        return self.activations(signal)[-1]

    def activations(self, signal: Tensor) -> list[Tensor]:
        found = []
        for n, shortcut in enumerate(self.shortcuts):
            found.append(self.stages[2 * n](signal))
            signal = torch.relu(self.stages[2 * n + 1](found[-1]) + shortcut(signal))
            found.append(signal)
        return found


class Classifier(nn.Module):
    def __init__(self, body: Body, levels: int) -> None:
        super().__init__()
        self.body, self.filters, self.levels = body, body.filters, levels
        wide, half, quarter = (body.width // part for part in (1, 2, 4))
        self.head = nn.Sequential(
            nn.AdaptiveAvgPool1d(_POOLED_LENGTH),
            *(_mixing(wide, half), nn.BatchNorm1d(half), nn.ReLU()),
            *(_mixing(half, quarter), nn.BatchNorm1d(quarter), nn.ReLU()),
            nn.Conv1d(quarter, levels, 1),
        )

    def forward(self, windows: Tensor) -> Tensor:
        logits: Tensor = self.head(self.body(windows))
        return logits.mean(dim=2)


def _mixing(inputs: int, outputs: int) -> nn.Conv1d:
    return nn.Conv1d(inputs, outputs, 1, bias=False)
