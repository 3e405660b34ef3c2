#version 450

layout(local_size_x = 64) in;
layout(binding = 0) uniform sampler2D image;
layout(binding = 1) readonly buffer Points { vec2 points[]; };
layout(binding = 2) writeonly buffer Results { vec4 results[]; };

void main()
{
    results[gl_GlobalInvocationID.x] = textureLod(image, points[gl_GlobalInvocationID.x], 0);
}
