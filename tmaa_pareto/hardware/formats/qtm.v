// The pulse generator: pulses[q - 1] is high for the first q levels of every period.
module qtm_pulse_generator #(
    parameter LEVELS = 16
) (
    input clk,
    input rst,
    input step,  // high for one clock in each level
    output reg [LEVELS-1:0] pulses,
    output last  // high during the last level
);
    assign last = !pulses[LEVELS-2];

    always @(posedge clk)
        if (rst || (step && last)) pulses <= {LEVELS{1'b1}};
        else if (step) pulses <= pulses << 1;
endmodule

// One element's selector. The output is registered, so the switch sees no glitch.
module qtm_selector #(
    parameter LEVELS = 16,
    parameter SELECT_BITS = 4
) (
    input clk,
    input rst,
    input [LEVELS-1:0] pulses,
    input [SELECT_BITS-1:0] code,  // a code past the last level means always on
    input enabled,
    output reg rf_on
);
    always @(posedge clk)
        if (rst) rf_on <= 1'b0;
        else rf_on <= enabled && (code >= LEVELS || pulses[code]);
endmodule

// The quantized time modulator. An enabled element is on for the first (code + 1) levels.
// Codes may change at any time; a change on a clock with `step` and `last` high cuts no pulse.
module qtm #(
    parameter ELEMENTS = 16,
    parameter LEVELS = 16,
    parameter SELECT_BITS = 4
) (
    input clk,
    input rst,
    input step,
    input [ELEMENTS*SELECT_BITS-1:0] codes,  // element 1 in the lowest bits
    input [ELEMENTS-1:0] enabled,
    output [ELEMENTS-1:0] rf_on,
    output last
);
    wire [LEVELS-1:0] pulses;

    qtm_pulse_generator #(.LEVELS(LEVELS)) generator (
        .clk(clk), .rst(rst), .step(step), .pulses(pulses), .last(last)
    );

    genvar n;
    generate
        for (n = 0; n < ELEMENTS; n = n + 1) begin : element
            qtm_selector #(.LEVELS(LEVELS), .SELECT_BITS(SELECT_BITS)) selector (
                .clk(clk), .rst(rst), .pulses(pulses),
                .code(codes[n*SELECT_BITS +: SELECT_BITS]), .enabled(enabled[n]),
                .rf_on(rf_on[n])
            );
        end
    endgenerate
endmodule
