#version 450

layout(local_size_x = 64) in;
layout(constant_id = 0) const bool IS_ARRAY = false;
layout(binding = 0) buffer Points { vec4 points[]; };
layout(binding = 1) uniform sampler2D plane;
layout(binding = 2) uniform sampler2DArray planes;

// Replaces each point with the colour there.
void main()
{
    vec3 point = points[gl_GlobalInvocationID.x].xyz;
    if (IS_ARRAY)
        points[gl_GlobalInvocationID.x] = textureLod(planes, point, 0);
    else
        points[gl_GlobalInvocationID.x] = textureLod(plane, point.xy, 0);
}
