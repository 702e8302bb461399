"""The machine code that ptxas makes of a built program's resident kernels."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

FLUXES = ("central-upwind", "low-dissipation")  # in the order of scheme::Flux
KERNELS = 14  # the variants of scheme::dispatch, in two precisions
BITS = {"double": 64, "single": 32}
# Machine instructions that take a floating-point lane of that precision.
ARITHMETIC = {64: ("DADD", "DMUL", "DFMA", "DSETP"), 32: ("FADD", "FMUL", "FFMA")}
# PTX instructions that become iterations, and those that stay about one instruction.
SLOW = {"div": "div.rn", "sqrt": "sqrt.rn", "rcp": "rcp.rn", "rsqrt": "rsqrt.approx"}
PLAIN = ("add", "sub", "mul", "fma", "setp", "cvt", "abs", "neg", "min", "max")


@dataclass(frozen=True)
class Variant:
    precision: str
    flux: str
    physics: str


@dataclass(frozen=True)
class Kernel:
    registers: int
    spilled_bytes: int
    ptx: Counter[str]  # by the emulator's names for them
    machine: Counter[str]  # by opcode


def call(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def tool(name: str) -> str:
    from_pip = sorted(Path(sysconfig.get_path("purelib")).glob(f"nvidia/*/bin/{name}"))
    found = shutil.which(name) or (str(from_pip[-1]) if from_pip else None)
    if found is None:
        sys.exit(f"{name} is missing; pip install nvidia-cuda-cuobjdump nvidia-cuda-nvdisasm")
    return found


def variant_of(symbol: str) -> Variant:
    found = re.search(r"step_residentI([df])\w*?FluxE([01])E((?:Lb[01]E){3})", symbol)
    if found is None:
        sys.exit(f"{symbol} is not a resident kernel")
    real, flux, flags = found.groups()
    chosen = zip(("sources", "salinity", "implicit"), re.findall("[01]", flags), strict=True)
    physics = ", ".join(name for name, flag in chosen if flag == "1") or "none"
    return Variant("double" if real == "d" else "single", FLUXES[int(flux)], physics)


def sections(text: str, heading: str) -> dict[str, str]:
    """What follows each match of `heading`, by the match's one group."""
    parts = re.split(heading, text, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def count_ptx(body: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for opcode, suffixes in re.findall(r"^[ \t]*(?:@\S+ )?([a-z]\w*)(\S*).*;$", body, re.MULTILINE):
        counts["instructions"] += 1
        bits = re.search(r"\.f(32|64)", suffixes)
        if bits and (opcode in SLOW or opcode in PLAIN):
            counts[f"fp{bits[1]}_{opcode if opcode in SLOW else 'other'}"] += 1
    return counts


def assemble(ptx: str, target: str, scratch: Path) -> dict[str, Kernel]:
    """Leaves out the subroutines that take over a division or root of an extreme number."""
    source, binary = scratch / f"{target}.ptx", scratch / f"{target}.cubin"
    source.write_text(ptx)
    log = call("ptxas", "-v", f"-arch={target}", source, "-o", binary)
    listings = sections(call(tool("nvdisasm"), "-c", binary), r"^\.text\.(\w+):")
    bodies = sections(ptx, r"\.entry (\w+)")
    usage = r"entry function '(\w+)'.*?(\d+) bytes spill stores.*?Used (\d+) registers"
    kernels = {}
    for name, spilled, registers in re.findall(usage, log, re.DOTALL):
        main = listings[name].split("\n$")[0]
        opcodes = Counter(re.findall(r"/\*[0-9a-f]+\*/\s+(?:@\S+ )?([A-Z]\w*)", main))
        del opcodes["NOP"]
        kernels[name] = Kernel(int(registers), int(spilled), count_ptx(bodies[name]), opcodes)
    return kernels


def resident_kernels(program: Path, target: str, scratch: Path) -> dict[Variant, Kernel]:
    """From the PTX that the program embeds, as a driver would make them."""
    modules = call(tool("cuobjdump"), "-ptx", program).split("\nFatbin ")
    module = next((text for text in modules if "step_resident" in text), None)
    if module is None:
        sys.exit(f"{program} embeds no PTX for the resident kernel")
    kernels = assemble(module[module.index(".version") :], target, scratch)
    if len(kernels) != KERNELS:
        sys.exit("ptxas did not report on every resident kernel")
    return {variant_of(name): kernel for name, kernel in kernels.items()}


def slow_operations(target: str, scratch: Path) -> dict[str, Counter[str]]:
    """The machine instructions of each, from a kernel that does nothing else."""
    ptx = ".version 7.0\n.target sm_75\n.address_size 64\n"
    for bits in ARITHMETIC:
        for name, opcode in {**SLOW, "none": "mov"}.items():
            operands = "x, y" if name == "div" else "x"
            ptx += f""".visible .entry fp{bits}_{name}(.param .u64 p) {{
                .reg .u64 a; .reg .f{bits} x, y;
                ld.param.u64 a, [p]; ld.global.f{bits} x, [a]; ld.global.f{bits} y, [a+8];
                {opcode}.f{bits} x, {operands}; st.global.f{bits} [a+16], x; ret; }}\n"""
    code = {name: kernel.machine for name, kernel in assemble(ptx, target, scratch).items()}
    return {
        f"fp{bits}_{name}": code[f"fp{bits}_{name}"] - code[f"fp{bits}_none"]
        for bits in ARITHMETIC
        for name in SLOW
    }


@dataclass(frozen=True)
class Translation:
    """Turns executed PTX into machine instructions. A division or root costs what it does alone,
    and all else is scaled as the rest of the kernel's code is."""

    kernel: Kernel
    slow: dict[str, Counter[str]]

    def instructions(self, executed: dict[str, float]) -> float:
        def others(ptx: dict[str, float] | Counter[str]) -> float:
            return ptx["instructions"] - sum(ptx[name] for name in self.slow)

        costs = {name: code.total() for name, code in self.slow.items()}
        share = others(executed) / others(self.kernel.ptx)
        return self.scaled(executed, costs, self.kernel.machine.total(), share)

    def arithmetic(self, executed: dict[str, float], bits: int) -> float:
        def in_lanes(code: Counter[str]) -> int:
            return sum(code[opcode] for opcode in ARITHMETIC[bits])

        costs = {name: in_lanes(code) for name, code in self.slow.items()}
        plain = sum(executed[f"fp{bits}_{kind}"] for kind in ("add", "mul", "fma", "other"))
        share = plain / max(self.kernel.ptx[f"fp{bits}_other"], 1)
        return self.scaled(executed, costs, in_lanes(self.kernel.machine), share)

    def scaled(
        self, executed: dict[str, float], costs: dict[str, int], in_code: int, share: float
    ) -> float:
        rest = in_code - sum(self.kernel.ptx[name] * cost for name, cost in costs.items())
        return share * max(rest, 0) + sum(executed[name] * cost for name, cost in costs.items())
