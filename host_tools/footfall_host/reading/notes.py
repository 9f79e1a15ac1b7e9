"""What the reader has to tell the user."""

from dataclasses import dataclass, field


@dataclass
class Notes:
    """Sentences, each kept once however often the file is read."""

    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def assume(self, sentence: str) -> None:
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)


def quoted(text: str, limit: int = 60) -> str:
    """A file's own text, made short and safe for a terminal."""
    text = "".join(character if character.isprintable() else " " for character in text[: limit + 1]).strip()
    return f'"{text[:limit]}..."' if len(text) > limit else f'"{text}"'


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
