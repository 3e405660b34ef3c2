#version 450
#extension GL_GOOGLE_include_directive : require
#define DIRECTION in
#include "varying_widths.glsl"

layout(location = 0) out vec4 color;

void main()
{
    int column = int(gl_FragCoord.x) & 1;
    color = vec4(float(smooth_halves.x) + 16 * float(smooth_halves.y),
                 int(shorts[column]) + int(last_short),
                 doubles.z - 1e12lf + doubles[column], mixed.matrix[column].y + 10 * float(mixed.words[column] >> 40));
}
