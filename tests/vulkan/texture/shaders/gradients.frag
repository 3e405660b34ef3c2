#version 450

layout(binding = 0) uniform sampler2D image;
layout(location = 0) out vec4 color;

void main()
{
    float saddle = gl_FragCoord.x * gl_FragCoord.y;
    vec2 place = vec2(saddle / 128, 0.5);
    float implicit = texture(image, place).r, explicit = textureGrad(image, place, dFdx(place), dFdy(place)).r;
    color = vec4(dFdxFine(saddle), dFdyFine(saddle), implicit < 0.8, implicit - explicit);
}
