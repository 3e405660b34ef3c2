groups = [
  'draws', 'queries', 'synchronization', 'transfers',
]
case_groups += {'command': groups}

case_shaders += files(
  'shaders/held.comp', 'shaders/instanced.vert', 'shaders/pushed.frag', 'shaders/pushed.vert', 'shaders/relay.comp',
  'shaders/uniform.frag', 'shaders/uniform.vert',
)
