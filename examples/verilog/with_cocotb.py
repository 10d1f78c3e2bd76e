"""Test the master with cocotb 2 and Icarus Verilog: python with_cocotb.py"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import FallingEdge, RisingEdge, Timer
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from easyscale_tools import check


async def record(pin: Any, changes: list[tuple[float, Any]]) -> None:
    while True:
        changes.append((get_sim_time("sec"), pin.value))
        await pin.value_change


@cocotb.test()
async def the_chip_gets_each_code(board: Any) -> None:
    board.reset.value, board.send.value = 1, 0
    Clock(board.clk, 1, "us").start()
    await FallingEdge(board.clk)
    board.reset.value = 0
    changes: list[tuple[float, Any]] = []
    cocotb.start_soon(record(board.ctrl, changes))
    await RisingEdge(board.ready)
    for code in (21, 4):
        await FallingEdge(board.clk)
        board.value.value, board.send.value = code, 1
        await FallingEdge(board.clk)
        board.send.value = 0
        await RisingEdge(board.ready)
        assert (board.acked.value, board.code.value) == (1, code)
    await Timer(1, "ms")
    # The last pair marks the end.
    changes.append((get_sim_time("sec"), board.ctrl.value))
    check(changes, device="tps61165", expect=[21, 4], strict=True, require=["all"]).assert_passed()


if __name__ == "__main__":
    names = "board.v", "easyscale_master.v", "easyscale_chip.v"
    with tempfile.TemporaryDirectory() as folder:
        icarus = get_runner("icarus")
        sources = [Path(__file__).resolve().with_name(name) for name in names]
        icarus.build(sources=sources, hdl_toplevel="board", build_dir=folder)
        results = icarus.test(test_module=Path(__file__).stem, hdl_toplevel="board")
        sys.exit(get_results(results)[1])
