#version 450
#extension GL_EXT_fragment_shading_rate : require

layout(location = 0) out vec4 color;

void main()
{
    color = vec4(gl_FragCoord.xy + 256 * vec2(dFdx(gl_FragCoord.x), dFdy(gl_FragCoord.y)), gl_ShadingRateEXT,
                 gl_SampleMaskIn[0]);
}
