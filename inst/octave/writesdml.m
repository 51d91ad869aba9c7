function writesdml(x, file, varargin)
%WRITESDML Write a value to a StatDataML file.
%   WRITESDML(X, FILE) stores X, which READSDML gives back with the same class
%   and shape. X may be a numeric, logical, character, cell or struct array,
%   nested in any way. A column becomes a vector in R, and a row a matrix.
%   FILE is compressed if it ends in .gz, .bz2, .xz or .zst. An existing file is
%   replaced only once the new one is complete.
%
%   WRITESDML(X, FILE, NAME, VALUE, ...) takes these options, in any case:
%     'TITLE', 'SOURCE', 'DATE', 'VERSION', 'COMMENT'
%                   Text for the description. The default date is the current
%                   time, or that in the environment variable SOURCE_DATE_EPOCH.
%     'PROPERTIES'  A struct or cell to store in the description.
%     'ATTRIBUTES'  R's attributes, as READSDML gives them or made by hand.
%     'TEXTDATA'    'TRUE' or true writes values as blocks of text, and
%                   'FALSE' or false as one element each. By default only
%                   strings are elements.
%
%   This writes a data frame with a factor and a date:
%     x = struct('arm', {{'b'; 'a'}}, 'day', datenum(2024, 1, [5; 6]));
%     items = struct('arm', struct('class', 'factor'), 'day', struct('class', 'Date'));
%     writesdml(x, 'trial.sdml', 'ATTRIBUTES', struct('class', 'data.frame', 'items', items));
%
%   Errors have the identifier sdml:error.
%
%   See also READSDML.

  narginchk(2, Inf);
  texts = {'title', 'source', 'date', 'version', 'comment'};
  options = sdml_options(varargin, [texts, {'properties', 'textdata', 'attributes'}]);

  host = 'MATLAB';
  if sdml_is_octave()
    host = 'Octave';
  end
  request = struct('title', inputname(1), 'source', host, 'creator', [host, '-', version]);
  if ~isfield(options, 'date')
    request.date = time_of_writing();
  end
  for name = texts(isfield(options, texts))
    request.(name{1}) = sdml_text(options.(name{1}), upper(name{1}));
  end
  if isfield(options, 'properties')
    request.properties = options.properties;
    if ~iscell(request.properties) && ~isstruct(request.properties)
      request.properties = {request.properties};
    end
  end
  if isfield(options, 'textdata')
    request.textdata = truth(options.textdata);
  end
  if isfield(options, 'attributes')
    request.attributes = options.attributes;
  end
  request.value = x;
  sdml_call(file, request);
end

function text = time_of_writing()
  fixed = getenv('SOURCE_DATE_EPOCH');
  if isempty(fixed)
    text = datestr(now, 'yyyy-mm-ddTHH:MM:SS');
  elseif numel(fixed) > 11 || any(fixed < '0' | fixed > '9')
    error('sdml:error', 'SOURCE_DATE_EPOCH must be a whole number of seconds since 1970');
  else
    % A datenum would round the seconds.
    seconds = str2double(fixed);
    day = datestr(datenum(1970, 1, 1) + floor(seconds / 86400), 'yyyy-mm-dd');
    text = sprintf('%sT%02d:%02d:%02d+00:00', day, mod(floor(seconds ./ [3600 60 1]), [24 60 60]));
  end
end

function word = truth(value)
  words = {'FALSE', 'TRUE'};
  if ischar(value) && any(strcmpi(value, words))
    word = upper(value);
  elseif isequal(value, 0) || isequal(value, 1)
    word = words{value + 1};
  else
    error('sdml:error', 'TEXTDATA must be ''TRUE'' or ''FALSE''');
  end
end
