"""The library's messages, with their advice about options put as Python's arguments."""

import re

_REWORDINGS = (
    (r"its --set overrides", "its overrides"),
    (r"--set 'ensemble.grid={}'", 'overrides={"ensemble.grid": {}}'),
    (r"--set ", "the override "),
    (r"--shard (\d+)/(\d+) --resume", r"shard=(\1, \2), resume=True"),
    (r"--shard (-?\d+)/(-?\d+)", r"shard=(\1, \2)"),
    (r"--member (-?\d+)", r"member=\1"),
    (r"--(backend|precision) (cpu|cuda|single|double)\b", r'\1="\2"'),
    (r"--(overwrite|resume)\b", r"\1=True"),
    (r"--checkpoint\b", "`checkpoint_seconds`"),
    (r"--cuda-path\b", "`cuda_path`"),
    (r"--(backend|precision|simd|threads|shard|member|passes|grids)\b", r"`\1`"),
    (r"another name with -o\b", "another `output`"),
    (r"I/N counts I\b", "(I, N) counts I"),
)


def for_python(message: str) -> str:
    for option, argument in _REWORDINGS:
        message = re.sub(rf"(?<!\S){option}", argument, message)
    return message
