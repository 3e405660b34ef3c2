test('blocks',
  executable('test_blocks', 'test_blocks.c', link_with: util_library, dependencies: [core, cmocka]),
  suite: 'util',
)
