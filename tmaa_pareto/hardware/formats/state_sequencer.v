// One switch's pulses, each with its state. A pulse may wrap past the period's end; one of 0 ticks
// is unused. Outside all pulses the switch is off, and its state is 0. The outputs are registered,
// so the switch sees no glitch.
module state_sequencer_channel #(
    parameter PULSES = 4,
    parameter LEVELS = 64,
    parameter TICK_BITS = 7,
    parameter STATE_BITS = 2
) (
    input clk,
    input rst,
    input [TICK_BITS-1:0] tick,
    input [PULSES*TICK_BITS-1:0] start_tick,
    input [PULSES*TICK_BITS-1:0] ticks,
    input [PULSES*STATE_BITS-1:0] state,
    output reg rf_on,
    output reg [STATE_BITS-1:0] rf_state
);
    localparam [TICK_BITS:0] PERIOD = LEVELS;
    wire [PULSES-1:0] in_pulse;
    // Row b has bit b of each pulse's state.
    wire [STATE_BITS*PULSES-1:0] bit_rows;
    wire [STATE_BITS-1:0] playing;

    genvar p, b;
    generate
        for (p = 0; p < PULSES; p = p + 1) begin : pulse
            wire [TICK_BITS-1:0] first = start_tick[p*TICK_BITS +: TICK_BITS];
            wire [TICK_BITS:0] after = {1'b0, first} + ticks[p*TICK_BITS +: TICK_BITS];
            wire [TICK_BITS:0] now = {1'b0, tick} + (tick < first ? PERIOD : 1'b0);
            assign in_pulse[p] = now < after;
            for (b = 0; b < STATE_BITS; b = b + 1) begin : state_bit
                assign bit_rows[b*PULSES + p] = state[p*STATE_BITS + b];
            end
        end
        // Pulses do not overlap, so at most one of them sets the state.
        for (b = 0; b < STATE_BITS; b = b + 1) begin : output_bit
            assign playing[b] = |(in_pulse & bit_rows[b*PULSES +: PULSES]);
        end
    endgenerate

    always @(posedge clk) begin
        rf_on <= !rst && |in_pulse;
        rf_state <= rst ? {STATE_BITS{1'b0}} : playing;
    end
endmodule

// The sequencer for switches with states. All the elements share one period of LEVELS ticks.
// Tables may change at any time; a change on a clock with `step` and `last` high cuts no period.
module state_sequencer #(
    parameter ELEMENTS = 16,
    parameter PULSES = 4,
    parameter LEVELS = 64,
    parameter TICK_BITS = 7,
    parameter STATE_BITS = 2
) (
    input clk,
    input rst,
    input step,  // high for one clock in each tick
    input [ELEMENTS*PULSES*TICK_BITS-1:0] start_tick,  // element 1 in the lowest bits
    input [ELEMENTS*PULSES*TICK_BITS-1:0] ticks,
    input [ELEMENTS*PULSES*STATE_BITS-1:0] state,
    output [ELEMENTS-1:0] rf_on,
    output [ELEMENTS*STATE_BITS-1:0] rf_state,
    output last  // high during the last tick
);
    localparam ROW = PULSES * TICK_BITS, STATE_ROW = PULSES * STATE_BITS;
    reg [TICK_BITS-1:0] tick;

    assign last = tick == LEVELS - 1;

    always @(posedge clk)
        if (rst || (step && last)) tick <= {TICK_BITS{1'b0}};
        else if (step) tick <= tick + 1'b1;

    genvar n;
    generate
        for (n = 0; n < ELEMENTS; n = n + 1) begin : element
            state_sequencer_channel #(
                .PULSES(PULSES), .LEVELS(LEVELS), .TICK_BITS(TICK_BITS), .STATE_BITS(STATE_BITS)
            ) channel (
                .clk(clk), .rst(rst), .tick(tick),
                .start_tick(start_tick[n*ROW +: ROW]), .ticks(ticks[n*ROW +: ROW]),
                .state(state[n*STATE_ROW +: STATE_ROW]),
                .rf_on(rf_on[n]), .rf_state(rf_state[n*STATE_BITS +: STATE_BITS])
            );
        end
    endgenerate
endmodule
