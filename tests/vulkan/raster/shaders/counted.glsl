layout(binding = 0) buffer Counts { uint counts[]; };
layout(location = 0) out vec4 color;

void main()
{
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    atomicAdd(counts[pixel.y * 32 + pixel.x], 1);
    if (pixel.x % 2 == 1)
        discard;
    color = vec4(1);
}
