groups = [
  'indexing', 'robustness', 'stale_descriptors', 'updates',
]
case_groups += {'descriptor': groups}
case_sources += files('sets.c')

case_shaders_1_3 += files(
  'shaders/indexed.comp', 'shaders/indexed_attachments.frag', 'shaders/null_descriptors.comp',
  'shaders/neighbours.comp', 'shaders/past_the_range.comp', 'shaders/relay_block.comp', 'shaders/untaken.comp',
)
