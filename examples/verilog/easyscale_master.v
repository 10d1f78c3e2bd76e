// An EasyScale master for the TPS61160, TPS61161 and TPS61165.
//
// After reset it holds the chip in shutdown and sends the entry pattern. From then on it sends
// `value` as a frame whenever `send` is high while `ready` is. The clock runs at 1 MHz, so every
// count is in microseconds. Each frame asks for an ACK, and `acked` says whether the last got one.
// The pin is released for that, so the wire needs a pull-up.
`timescale 1ns / 1ns
module easyscale_master #(
    parameter SHORT = 10,
    parameter LONG  = 30
) (
    input  wire       clk,
    input  wire       reset,
    input  wire       send,
    input  wire [4:0] value,
    output wire       ready,
    output reg        acked,
    inout  wire       ctrl
);
    localparam SHUTDOWN = 3000, ENTRY_DELAY = 200, ENTRY_LOW = 400, ADDRESS = 8'h72;
    localparam OFF = 0, WAKING = 1, CLOSING = 2, IDLE = 3, LOW = 4, HIGH = 5, EOS = 6, ACK = 7;

    reg [ 2:0] state;
    reg [11:0] left;
    reg [15:0] bits;
    // Pulses 0 to 7 are the address, 8 is its EOS, 9 to 16 are the data, and 17 is the last EOS.
    reg [ 4:0] pulse;

    reg level;

    assign ctrl  = state == ACK ? 1'bz : level;
    assign ready = state == IDLE && left == 0;

    task drive(input new_level, input [11:0] microseconds, input [2:0] next);
        begin
            level <= new_level;
            left  <= microseconds - 1;
            state <= next;
        end
    endtask

    always @(posedge clk)
        if (reset) begin
            acked <= 0;
            drive(0, SHUTDOWN, OFF);
        end else if (left != 0) left <= left - 1;
        else
            case (state)
                OFF: drive(1, ENTRY_DELAY, WAKING);
                WAKING: drive(0, ENTRY_LOW, CLOSING);
                CLOSING: drive(1, SHORT, IDLE);
                IDLE:
                if (send) begin
                    bits  <= {ADDRESS[7:0], 3'b100, value};
                    acked <= 0;
                    pulse <= 0;
                    drive(1, SHORT, LOW);
                end
                LOW:
                if (pulse == 17) drive(0, SHORT, EOS);
                else drive(0, pulse == 8 || bits[15] ? SHORT : LONG, HIGH);
                HIGH: begin
                    drive(1, pulse != 8 && bits[15] ? LONG : SHORT, LOW);
                    if (pulse != 8) bits <= bits << 1;
                    pulse <= pulse + 1;
                end
                // The pull-up has some time to raise the line before it is first read.
                EOS: drive(1, SHORT, ACK);
                ACK:
                if (ctrl) drive(1, SHORT, IDLE);
                else acked <= 1;
            endcase
endmodule
