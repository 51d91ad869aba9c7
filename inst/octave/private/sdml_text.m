function text = sdml_text(text, name)
% Checks that an argument is one string.
  if isa(text, 'string') && isscalar(text)
    text = char(text);
  end
  if ~ischar(text) || ~(isrow(text) || isempty(text))
    error('sdml:error', '%s must be a string', name);
  end
end
