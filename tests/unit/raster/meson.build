foreach name : ['tile_plan']
  program = executable('test_' + name, 'test_' + name + '.c', link_with: core_libraries, dependencies: [core, cmocka],
    c_args: isa_arguments[tested_isa])
  test('raster_' + name, program, suite: 'raster')
endforeach
