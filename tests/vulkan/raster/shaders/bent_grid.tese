#version 450
// A square grid of patches that overhangs the viewport. Its edges are bent, so a vertex that only one side has shows.

layout(quads, equal_spacing) in;
layout(constant_id = 0) const int COLUMNS = 1;

void main()
{
    vec2 place = vec2(gl_PrimitiveID % COLUMNS, gl_PrimitiveID / COLUMNS) + gl_TessCoord.xy;
    gl_Position = vec4((place + 0.02 * sin(3 * place.yx)) * 2.1 / COLUMNS - 1.05, 0, 1);
}
