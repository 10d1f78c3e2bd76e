// A model of the chip for a test bench. It is not for synthesis.
//
// BITS = 16 is a TPS61160, TPS61161 or TPS61165 (SLVS790C). BITS = 24 is a TPS61163 (SLVSBQ2D) whose
// PWM pin is high. The ACK only pulls `ctrl` low, so give that wire a pull-up.
//
// The datasheets do not say how a chip finds its place after a broken frame. This model begins
// anew after a high that is too long for a bit.
`timescale 1us / 1ns
module easyscale_chip #(
    parameter BITS   = 16,
    parameter ACK_US = 500
) (
    inout  wire       ctrl,
    // 0: shut down. 1: PWM mode. 2: EasyScale mode.
    output reg  [1:0] mode,
    output reg  [8:0] code
);
    localparam SHUTDOWN = 0, PWM = 1, EASYSCALE = 2;
    localparam ADDRESS = BITS == 16 ? 8'h72 : 8'h8F, FULL_SCALE = BITS == 16 ? 31 : 511;
    // The bits from one start to the next EOS.
    localparam GROUP = BITS == 16 ? 8 : 24;

    // The times of the last edges, and of the wake-up.
    real fell = 0, rose = -1, woke = 0;
    // The falling edges since the last start, and the bits between them.
    integer falls = 0;
    reg [23:0] bits = 0;
    reg is_legal = 1, has_address = 0, is_answering = 0;

    assign ctrl = is_answering ? 1'b0 : 1'bz;

    initial begin
        mode = SHUTDOWN;
        code = FULL_SCALE;
    end

    // Each is set to the time of a falling edge, once that much time has passed.
    real shutdown_timer = -1, entry_timer = -1;

    always @(ctrl)
        if (ctrl === 1'b1 && rose < fell) begin
            rose = $realtime;
            if (mode == SHUTDOWN) begin
                mode = PWM;
                woke = $realtime;
            end
        end else if (ctrl !== 1'b1 && rose >= fell) begin
            if (mode == EASYSCALE) close_bit(rose - fell, $realtime - rose);
            fell = $realtime;
            shutdown_timer <= #2500 fell;
            entry_timer <= #260 fell;
        end

    always @(shutdown_timer)
        if (shutdown_timer == fell && rose < fell) begin
            mode = SHUTDOWN;
            if (BITS == 24) code = FULL_SCALE;
        end

    always @(entry_timer)
        if (entry_timer == fell && rose < fell && mode == PWM)
            if (fell - woke >= 100 && $realtime - woke <= 1000) begin
                mode = EASYSCALE;
                falls = 0;
                has_address = 0;
            end

    // Times are rounded to 1 ns, so a limit that is met exactly must not fail by less than that.
    function is_at_least(input real measured, input real limit);
        is_at_least = measured >= limit - 0.0005;
    endfunction

    task close_bit(input real low, input real high);
        real shorter, longer;
        begin
            shorter = low < high ? low : high;
            longer  = low < high ? high : low;
            if (falls != 0 && !is_at_least(360, high)) begin
                falls = 0;
                has_address = 0;
            end
            if (falls == 0) begin
                // This low was an EOS, an ACK or the entry, and this high is a start.
                is_legal = is_at_least(high, 2) && is_at_least(low, 2);
                if (has_address && !is_at_least(360, low)) is_legal = 0;
            end else begin
                if (!is_at_least(shorter, 2) || !is_at_least(longer, 2 * shorter)) is_legal = 0;
                if (!is_at_least(180, shorter) || !is_at_least(360, longer)) is_legal = 0;
                bits = BITS == 16 ? {bits[22:0], high > low} : {high > low, bits[23:1]};
            end
            falls = falls + 1;
            if (falls > GROUP) close_group;
        end
    endtask

    task close_group;
        begin
            falls = 0;
            if (BITS == 24) begin
                if (is_legal && bits[23:16] == ADDRESS && bits[15:11] == 0 && !bits[9])
                    accept(bits[8:0], bits[10]);
            end else begin
                if (is_legal && has_address && bits[6:5] == 0) accept(bits[4:0], bits[7]);
                // As a data byte, the address would select a register that the chip lacks.
                has_address = is_legal && bits[7:0] == ADDRESS;
            end
        end
    endtask

    task accept(input [8:0] new_code, input wants_ack);
        begin
            code = new_code;
            if (wants_ack) begin
                is_answering <= #1 1;
                is_answering <= #(1 + ACK_US) 0;
            end
        end
    endtask
endmodule
