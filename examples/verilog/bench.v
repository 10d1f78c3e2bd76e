// Sends three values, and dumps the signals of this module.
`timescale 1ns / 1ns
module bench;
    parameter LONG = 30;

    reg clk = 0, reset = 1, send = 0;
    reg [4:0] value = 0;
    wire ready, acked, ctrl;

    board #(.LONG(LONG)) board (clk, reset, send, value, ready, acked, ctrl);

    always #500 clk = !clk;

    task set_brightness(input [4:0] code);
        begin
            @(negedge clk) value = code;
            while (!ready) @(negedge clk);
            send = 1;
            @(negedge clk) send = 0;
        end
    endtask

    initial begin
        $dumpfile("bench.vcd");
        $dumpvars(1, bench);
        @(negedge clk) reset = 0;
        set_brightness(21);
        set_brightness(31);
        set_brightness(4);
        #2_000_000 $finish;
    end
endmodule
