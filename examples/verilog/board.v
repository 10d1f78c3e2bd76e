// The master and the chip on one wire, with a pull-up for the ACK.
`timescale 1ns / 1ns
module board #(
    parameter LONG = 30
) (
    input  wire       clk,
    input  wire       reset,
    input  wire       send,
    input  wire [4:0] value,
    output wire       ready,
    output wire       acked,
    output wire       ctrl
);
    wire [1:0] mode;
    wire [8:0] code;

    pullup (ctrl);
    easyscale_master #(.LONG(LONG)) master (clk, reset, send, value, ready, acked, ctrl);
    easyscale_chip #(.BITS(16)) chip (ctrl, mode, code);
endmodule
