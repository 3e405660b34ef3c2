// The including shader defines WORD, the index of the word that belongs to this fragment.
layout(constant_id = 0) const uint FACTOR = 1;
layout(binding = 0) coherent buffer Words { uint words[]; };
layout(location = 0) flat in vec4 value;

void main()
{
    uint pixel = uint(gl_FragCoord.y) * 32 + uint(gl_FragCoord.x);
    beginInvocationInterlockARB();
    words[WORD] = words[WORD] * FACTOR + uint(value.r);
    endInvocationInterlockARB();
}
