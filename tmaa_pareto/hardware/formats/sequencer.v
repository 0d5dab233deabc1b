// One element's counter and pulses. A pulse may wrap past the period's end; one of 0 ticks is
// unused. The output is registered, so the switch sees no glitch.
module sequencer_channel #(
    parameter PULSES = 1,
    parameter TICK_BITS = 8
) (
    input clk,
    input rst,
    input step,  // high for one clock in each tick
    input [PULSES*TICK_BITS-1:0] start_tick,
    input [PULSES*TICK_BITS-1:0] ticks,
    input [TICK_BITS-1:0] period_ticks,
    output reg rf_on,
    output last  // high during the last tick
);
    reg [TICK_BITS-1:0] tick;
    wire [TICK_BITS-1:0] next_tick = tick + 1'b1;
    wire [PULSES-1:0] in_pulse;

    assign last = next_tick >= period_ticks;

    genvar p;
    generate
        for (p = 0; p < PULSES; p = p + 1) begin : pulse
            wire [TICK_BITS-1:0] first = start_tick[p*TICK_BITS +: TICK_BITS];
            wire [TICK_BITS:0] after = {1'b0, first} + ticks[p*TICK_BITS +: TICK_BITS];
            wire [TICK_BITS:0] now = {1'b0, tick} + (tick < first ? period_ticks : 1'b0);
            assign in_pulse[p] = now < after;
        end
    endgenerate

    always @(posedge clk) begin
        if (rst || (step && last)) tick <= {TICK_BITS{1'b0}};
        else if (step) tick <= next_tick;
        rf_on <= !rst && |in_pulse;
    end
endmodule

// The sequencer. It is not a QTM: it plays any pulses, and each element has its own period.
// Tables may change at any time; a change on a clock with `step` and `last` high keeps the
// elements in step with one another.
module sequencer #(
    parameter ELEMENTS = 16,
    parameter PULSES = 1,
    parameter TICK_BITS = 8
) (
    input [ELEMENTS-1:0] clk,  // one for each element; usually all the same
    input rst,
    input step,
    input [ELEMENTS*PULSES*TICK_BITS-1:0] start_tick,  // element 1 in the lowest bits
    input [ELEMENTS*PULSES*TICK_BITS-1:0] ticks,
    input [ELEMENTS*TICK_BITS-1:0] period_ticks,
    output [ELEMENTS-1:0] rf_on,
    output last  // high while every element is in its last tick
);
    localparam ROW = PULSES * TICK_BITS;
    wire [ELEMENTS-1:0] ending;

    assign last = &ending;

    genvar n;
    generate
        for (n = 0; n < ELEMENTS; n = n + 1) begin : element
            sequencer_channel #(.PULSES(PULSES), .TICK_BITS(TICK_BITS)) channel (
                .clk(clk[n]), .rst(rst), .step(step),
                .start_tick(start_tick[n*ROW +: ROW]), .ticks(ticks[n*ROW +: ROW]),
                .period_ticks(period_ticks[n*TICK_BITS +: TICK_BITS]),
                .rf_on(rf_on[n]), .last(ending[n])
            );
        end
    endgenerate
endmodule
