groups = [
  'command_buffers', 'conditional', 'copy_commands', 'draws', 'events', 'far_offsets', 'multi_draws', 'pass_chains',
  'queries', 'query_results', 'render_passes', 'synchronization', 'transfers', 'vertex_input',
]
case_groups += {'command': groups}

case_shaders += files(
  'shaders/attribute.vert', 'shaders/doubles.vert', 'shaders/far_address.comp', 'shaders/far_texels.comp',
  'shaders/held.comp', 'shaders/instanced.vert',
  'shaders/parameters.vert', 'shaders/pushed.frag', 'shaders/pushed.vert', 'shaders/relay.comp', 'shaders/tally.comp',
  'shaders/shifted.frag', 'shaders/uniform.frag', 'shaders/uniform.vert',
)
