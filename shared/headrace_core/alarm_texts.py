"""The texts of the alarms and of the node's screen, from one file a language."""

SMS_LENGTH = 160


def section(name: str, language: str, line_count: int = 3) -> list[str]:
    """The lines under `[name]`. They are the English ones if the language lacks any of them."""
    # Read when they are needed: each language would take 2 kB of a node's heap.
    for code in (language, "en"):
        try:
            with open(__file__.rsplit(".", 1)[0] + "_" + code + ".txt", encoding="utf-8") as file:
                for line in file:
                    if line.startswith("[") and line.strip() == "[" + name + "]":
                        found = [file.readline().strip() for _ in range(line_count)]
                        if all(text and text[0] != "[" for text in found):
                            return found
        except OSError:
            if code == "en":
                raise
    raise ValueError(f"{name} has no text")


def title(name: str, language: str) -> str:
    return section(name, language)[0]


def happened(name: str, language: str) -> str:
    return section(name, language)[1]


def advice(name: str, language: str) -> str:
    return section(name, language)[2]


def sms(plant: str, name: str, language: str, cleared: bool = False) -> str:
    """The message, behind as much of the plant's name as one SMS has room for."""
    if cleared:
        text = ": {} {}.".format(section("all_clear", language, 1)[0], title(name, language))
    else:
        text = ": {}. {} {}".format(*section(name, language))
    return plant[: SMS_LENGTH - len(text)] + text
