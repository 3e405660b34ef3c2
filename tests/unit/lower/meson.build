test('lower_math',
  executable('test_math', files('test_math.c', '../../../src/lower/elementary.c'),
    link_with: [ir_library, image_libraries, util_library],
    dependencies: [core, cmocka],
  ),
  suite: 'lower',
)
