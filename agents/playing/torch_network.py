"""Running a user's torch network: what it is given, what it may return, and its weights as plain arrays."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from ...envs.episodes import map_arrays
from ...tools.errors import InputError
from ...tools.importing import describe_error

MASKED = -1e8  # the score of an illegal action. Minus infinity would make the entropy NaN


class Output(NamedTuple):
    scores: Tensor  # [batch, action], masked
    values: Tensor | None  # [batch]


def checked_device(name: str) -> torch.device:
    try:
        device = torch.device(name)
        torch.ones(1, device=device).item()
    except Exception as error:  # torch has a different one for each kind of device
        raise InputError(f"device: {name!r} cannot be used here: {str(error).splitlines()[0]:.200}") from None
    return device


def build(network_class: Any, spaces: tuple[Any, Any], options: Mapping[str, Any]) -> nn.Module:
    if not (isinstance(network_class, type) and issubclass(network_class, nn.Module)):
        raise InputError(f"network: expected a subclass of torch.nn.Module, found {network_class!r:.80}")
    try:
        return network_class(*spaces, **options)
    except Exception as error:
        given = ", ".join(["observation_space", "action_space", *(f"{name}=..." for name in options)])
        raise InputError(f"network: {network_class.__name__}({given}) raised {describe_error(error)}") from error


def as_tensors(arrays: Any, device: torch.device) -> Any:
    return map_arrays(lambda array: torch.as_tensor(array, device=device), arrays)


def forward(network: nn.Module, observations: Any, masks: Tensor) -> Output:
    """On tensors. A legal action always scores above an illegal one."""
    name = type(network).__name__
    try:
        answer = network(observations)
    except Exception as error:
        raise InputError(f"network: {name} raised {describe_error(error)}") from error
    scores, values = answer if isinstance(answer, tuple | list) and len(answer) == 2 else (answer, None)
    if not isinstance(scores, Tensor) or scores.shape != masks.shape or not scores.is_floating_point():
        wanted = f"floating-point scores of shape {tuple(masks.shape)}, which is [batch, action]"
        raise InputError(f"network: {name} returned {_describe(scores)}, not {wanted}")
    if values is not None:
        if not isinstance(values, Tensor) or values.shape not in ((len(masks),), (len(masks), 1)):
            raise InputError(f"network: {name} returned {_describe(values)}, not values of shape ({len(masks)},)")
        if not values.isfinite().all():
            raise InputError(f"network: {name} gave a value that is NaN or infinite")
        values = values.reshape(-1).float()
    scores = scores.float().clamp(MASKED / 2, -MASKED / 2).masked_fill(~masks, MASKED)
    if scores.isnan().any():
        raise InputError(f"network: {name} gave a legal action the score NaN")
    return Output(scores, values)


def _describe(answer: Any) -> str:
    if isinstance(answer, Tensor):
        return f"a {answer.dtype} tensor of shape {tuple(answer.shape)}"
    return f"a {type(answer).__name__}"


def arrays_of(network: nn.Module) -> dict[str, np.ndarray]:
    tensors = {name: each.detach().cpu() for name, each in network.state_dict().items()}
    return {
        name: (each.float() if each.dtype == torch.bfloat16 else each).numpy().copy() for name, each in tensors.items()
    }


def load_arrays(network: nn.Module, arrays: Mapping[str, np.ndarray]) -> None:
    """A buffer that the network has sized by its spaces keeps the size that it was given now."""
    own, learned = network.state_dict(), dict(network.named_parameters(remove_duplicate=False))
    name = type(network).__name__
    if differing := sorted(own.keys() ^ arrays.keys()):
        lacks = "the agent" if differing[0] in own else name
        raise InputError(f"network: {name} has changed since the agent was trained: {lacks} has no {differing[0]}")
    for part, array in arrays.items():
        if own[part].shape == array.shape:
            own[part] = torch.tensor(array)
        elif part in learned:
            raise InputError(
                f"network: {name} has changed since the agent was trained, or cannot play at this size: its {part} has "
                f"the shape {tuple(own[part].shape)} here, and {array.shape} in the agent"
            )
    network.load_state_dict(own)


def scorer(
    network_class: Any,
    spaces: tuple[Any, Any],
    options: Mapping[str, Any],
    arrays: Mapping[str, np.ndarray],
    device_name: str,
) -> Callable[[Any, np.ndarray], np.ndarray]:
    """A trained network, as a function from a batch of observations and masks to scores."""
    device = checked_device(device_name)
    with torch.random.fork_rng(devices=[]):  # its first weights are thrown away, so they must not move a run's numbers
        network = build(network_class, spaces, options)
    load_arrays(network, arrays)
    network.to(device).eval()

    @torch.no_grad()
    def scores(observations: Any, masks: np.ndarray) -> np.ndarray:
        return forward(network, as_tensors(observations, device), as_tensors(masks, device)).scores.cpu().numpy()

    return scores
