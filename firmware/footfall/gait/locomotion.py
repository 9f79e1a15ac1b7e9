"""Whether a movement of the foot went somewhere. Tapping, marching on the spot and fidgeting do not."""

from footfall.parameters import Parameters


class LocomotionGate:
    """A linear SVM on the windowed features decides the movements that displacement leaves in doubt."""

    def __init__(self, parameters: Parameters) -> None:
        self._weights = parameters["gate_weights"]
        self._score = 0.0

    def add_window(self, features: "list[float]") -> None:
        score = self._weights[-1]
        for weight, feature in zip(self._weights, features):
            score += weight * feature
        self._score = (self._score + score) / 2

    @property
    def travelling(self) -> bool:
        return self._score > 0
