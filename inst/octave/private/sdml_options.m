function options = sdml_options(pairs, known)
% Gives name-value pairs as a struct whose names are in lower case.
  options = struct();
  for k = 1:2:numel(pairs)
    name = sdml_text(pairs{k}, 'the name of an option');
    if ~any(strcmpi(name, known))
      error('sdml:error', 'unknown option ''%s''; expected %s', name, upper(strjoin(known, ', ')));
    elseif k == numel(pairs)
      error('sdml:error', 'the option ''%s'' has no value', name);
    end
    options.(lower(name)) = pairs{k + 1};
  end
end
