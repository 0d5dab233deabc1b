"""Running exported Verilog, and measuring its waveforms without the package's kernels."""

import subprocess

import numpy as np

from tests.programs import require_program


def run(program, *arguments, folder):
    done = subprocess.run(
        [require_program(program), *arguments], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert not done.stderr
    return done.stdout


def run_c(folder, result, statement):
    result.save(folder / "codes.h")
    includes = '#include <stdio.h>\n#include "codes.h"\n#include "codes.h"\n'
    (folder / "main.c").write_text(f"{includes}int main(void) {{ {statement} return 0; }}\n")
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    run("gcc", *flags, "-o", "main.exe", "main.c", folder=folder)
    return [float(word) for word in run(str(folder / "main.exe"), folder=folder).split()]


def simulate(folder, source, bench):
    (folder / "design.v").write_text(source)
    (folder / "bench.v").write_text(bench)
    run("iverilog", "-g2001", "-Wall", "-o", "bench", "design.v", "bench.v", folder=folder)
    return run("vvp", "-n", "bench", folder=folder)


def waveforms(
    folder, result, clocks, top="qtm_top", ports="", every_clock="", wires="", shown="rf_on"
):
    """The bits of `shown` after each clock that follows reset, (clocks, bits)."""
    elements = result.outputs
    bench = f"""
        module bench;
            reg clk = 0, rst = 1;
            reg [1:0] pattern = 0;
            integer cycle;
            wire [{elements - 1}:0] rf_on;
            {wires}
            {top} top(.clk(clk), .rst(rst), .rf_on(rf_on){ports});
            initial begin
                for (cycle = -1; cycle < {clocks}; cycle = cycle + 1) begin
                    rst = cycle < 0;
                    {every_clock}
                    #1 clk = 1;
                    #1 clk = 0;
                    $display("%b", {shown});
                end
            end
        endmodule
    """
    lines = simulate(folder, result.text(".v"), bench).split()
    assert set(lines[0]) == {"0"}, "every switch is off during reset"
    return np.array([[int(bit) for bit in line[::-1]] for line in lines[1:]])


def played_states(folder, result, clocks, top="qtm_top", ports="", every_clock=""):
    """Each switch's state after each clock that follows reset, or -1 for off, (outputs, clocks)."""
    bits, count = result.state_bits, result.outputs
    state = f"wire [{bits * count - 1}:0] rf_state;"
    ports += ", .rf_state(rf_state)"
    wires = waveforms(folder, result, clocks, top, ports, every_clock, state, "{rf_state, rf_on}")
    states = wires[:, count:].reshape(clocks, count, bits) @ 2 ** np.arange(bits)
    assert not states[wires[:, :count] == 0].any(), "a switch that is off has state 0"
    return np.where(wires[:, :count], states, -1).T


def spectrum_metrics(period, design):
    """Metrics from one period of waveforms, (ticks, elements), on a dense grid of angles."""
    ticks, u = len(period), np.linspace(-1, 1, 40_001)
    steering = np.exp(2j * np.pi * np.outer(u, design.position)) * design.excitation
    spectrum = np.fft.fft(period, axis=0) / ticks

    def power(line):  # a switch holds its state for a whole tick, hence the sinc
        return np.abs(steering @ spectrum[line % ticks] * np.sinc(line / ticks)) ** 2

    carrier = power(0)
    left = right = carrier.argmax()
    while left > 0 and carrier[left - 1] < carrier[left]:
        left -= 1
    while right < len(u) - 1 and carrier[right + 1] < carrier[right]:
        right += 1
    peak = carrier.max()
    total = np.trapezoid((np.abs(steering @ period.T) ** 2).mean(axis=1), u) / 2
    metrics = {
        "sll": 10 * np.log10(np.delete(carrier, slice(left, right + 1)).max() / peak),
        "fnbw": np.degrees(np.arccos(u[left]) - np.arccos(u[right])),
        "sideband_power": 100 * (1 - np.trapezoid(carrier, u) / 2 / total),
        "directivity": 10 * np.log10(peak / total),
    }
    for order in range(1, design.harmonics + 1):
        lines = [sign * order * rate for rate in set(design.frequency.tolist()) for sign in (1, -1)]
        highest = max(power(line).max() for line in lines)
        metrics[f"sbl{order}"] = 10 * np.log10(max(highest / peak, 1e-12))
    return metrics | {"sbl": max(v for name, v in metrics.items() if name.startswith("sbl"))}
