#version 450

layout(constant_id = 0) const bool EXPLICIT_LOD = false;
layout(binding = 0) uniform sampler2D image;
layout(push_constant) uniform Lookup {
    vec2 origin, across, down;
    float lod;
};
layout(location = 0) out vec4 color;

void main()
{
    vec2 uv = origin + gl_FragCoord.x * across + gl_FragCoord.y * down;
    if (EXPLICIT_LOD)
        color = textureLod(image, uv, lod);
    else
        color = texture(image, uv, lod);
}
