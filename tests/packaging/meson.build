test('tuff_run', python,
  args: [files('tuff_run.py'), meson.project_build_root(), cases],
  depends: [driver, backend],
  suite: 'packaging',
)

meson_program = find_program('meson', required: false, disabler: true)
test('install', python,
  args: [files('install.py'), meson_program.full_path(), meson.project_build_root(), cases],
  depends: [driver, backend, manual],
  suite: 'packaging',
  timeout: 120,
)
