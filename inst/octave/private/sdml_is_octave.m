function answer = sdml_is_octave()
  answer = exist('OCTAVE_VERSION', 'builtin') > 0;
end
