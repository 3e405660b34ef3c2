#version 450
// As flat.frag, or holes.frag for VARIANT 1, with work that no driver can know is never done.
layout(constant_id = 0) const uint VARIANT = 0;
layout(location = 0) flat in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    if (VARIANT == 1 && (pixel.x / 3 + pixel.y / 5) % 3 == 0)
        discard;
    color = value;
    while (color.a < -1)
        color = exp(sin(color) + cos(color.yzwx));
}
