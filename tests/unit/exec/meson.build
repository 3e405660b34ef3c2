foreach name : ['overlap', 'watchdog']
  program = executable('test_' + name, 'test_' + name + '.c', link_with: core_libraries, dependencies: [core, cmocka])
  test('exec_' + name, program, suite: 'exec')
endforeach
