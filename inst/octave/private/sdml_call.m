function reply = sdml_call(file, request)
% Calls the MEX function, and raises the warnings and the error that it returns.
  request.file = sdml_text(file, 'FILE');
  if sdml_is_octave()
    request.file = tilde_expand(request.file);
  end
  reply = sdml_mex(request);
  for k = 1:numel(reply.warnings)
    warning('sdml:warning', '%s', reply.warnings{k});
  end
  if ~isempty(reply.error)
    error('sdml:error', '%s', reply.error);
  end
end
