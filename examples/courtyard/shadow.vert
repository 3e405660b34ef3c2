#version 450
#extension GL_GOOGLE_include_directive : require
#include "object.glsl"
#include "view.glsl"

layout(location = 0) in vec3 position;

void main()
{
    gl_Position = view.world_to_shadow * (object.placement * vec4(position, 1));
}
