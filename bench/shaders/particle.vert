#version 450

layout(push_constant) uniform Screen { vec2 pixel_size; };

layout(location = 0) in vec4 centre_radius_angle;
layout(location = 1) in vec4 color;
layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 tint;

void main()
{
    uv = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    tint = color;
    vec2 axis = centre_radius_angle.z * vec2(cos(centre_radius_angle.w), sin(centre_radius_angle.w));
    gl_Position = vec4((centre_radius_angle.xy + mat2(axis, -axis.y, axis.x) * (2 * uv - 1)) * pixel_size, 0, 1);
}
