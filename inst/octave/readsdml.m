function [x, description, attributes] = readsdml(file, varargin)
%READSDML Read a StatDataML file.
%   X = READSDML(FILE) reads the dataset of FILE, which may be compressed.
%   Vectors become columns, factors cells of labels, times datenums in UTC,
%   named lists structs and other lists cells. A warning names anything that
%   has no counterpart here, such as the row names of a data frame.
%
%   [X, DESCRIPTION] = READSDML(FILE) also gives a struct with the fields
%   title, source, date, version, comment, creator and properties.
%
%   [X, DESCRIPTION, ATTRIBUTES] = READSDML(FILE) also gives R's attributes,
%   such as names, row.names, dimnames, levels and class, as a struct.
%   ATTRIBUTES.items has those of a list's items. WRITESDML puts them back.
%
%   READSDML(FILE, 'SELECT', {'age', 'pay'}, 'ROWS', 101:200) reads only these
%   columns and rows. 'ELEMENT', {'waves', 2} first picks a node inside a list.
%
%   READSDML(FILE, 'list.as.structarray') turns each data frame, and any other
%   struct whose fields have equally many rows, into a struct array with one
%   element for each row.
%
%   READSDML(FILE, 'NA', VALUE) says what NA becomes in arrays that cannot hold
%   it: integer, logical and string arrays, and in MATLAB all arrays. VALUE is
%   a number, a string, or a cell with one of each, such as {NaN, 'missing'}.
%   Without it such an NA is an error; with it there is one warning. An array
%   whose class cannot hold the number becomes double.
%
%   READSDML(FILE, 'ENCODING', NAME) overrides the encoding that FILE declares.
%
%   Errors have the identifier sdml:error, and warnings sdml:warning.
%
%   See also WRITESDML.

  narginchk(1, Inf);
  request = struct('is_octave', double(sdml_is_octave()), 'gives_attributes', double(nargout > 2));
  if ~sdml_is_octave()
    request.longest_field = namelengthmax();
  end
  is_flag = cellfun(@(option) ischar(option) && strcmpi(option, 'list.as.structarray'), varargin);
  options = sdml_options(varargin(~is_flag), {'na', 'encoding', 'select', 'rows', 'element'});
  if isfield(options, 'encoding')
    request.encoding = sdml_text(options.encoding, 'ENCODING');
  end
  if isfield(options, 'na')
    request = with_conversions(request, options.na);
  end
  if isfield(options, 'select')
    request.select = keys_of(options.select, 'SELECT');
  end
  if isfield(options, 'element')
    request.element = keys_of(options.element, 'ELEMENT');
  end
  if isfield(options, 'rows')
    request.rows = positions(options.rows, 'ROWS must be row numbers');
  end

  reply = sdml_call(file, request);
  x = reply.value;
  description = reply.description;
  attributes = reply.attributes;
  if any(is_flag)
    x = as_struct_arrays(x);
  end
end

function numbers = positions(numbers, complaint)
  if ~isnumeric(numbers) || ~isreal(numbers) || ~all(numbers(:) >= 1 & numbers(:) <= 2^52 & numbers(:) == fix(numbers(:)))
    error('sdml:error', '%s', complaint);
  end
  numbers = full(double(numbers(:)));
end

function keys = keys_of(keys, name)
  if isnumeric(keys) || isa(keys, 'string')
    keys = num2cell(keys);
  elseif ~iscell(keys)
    keys = {keys};
  end
  for k = 1:numel(keys)
    if isnumeric(keys{k}) && isscalar(keys{k})
      keys{k} = positions(keys{k}, [name ' must be names or positions']);
    else
      keys{k} = sdml_text(keys{k}, ['each name in ' name]);
    end
  end
end

function request = with_conversions(request, conversions)
  if ~iscell(conversions)
    conversions = {conversions};
  end
  for k = 1:numel(conversions)
    value = conversions{k};
    if ischar(value)
      request.na_string = sdml_text(value, 'NA');
    elseif (isnumeric(value) || islogical(value)) && isscalar(value) && isreal(value)
      request.na_number = full(double(value));
    else
      error('sdml:error', 'NA must be a number, a string, or a cell with one of each');
    end
  end
end

function x = as_struct_arrays(x)
  if iscell(x) && ~iscellstr(x)
    x = cellfun(@as_struct_arrays, x, 'UniformOutput', false);
  elseif isstruct(x) && isscalar(x) && ~isempty(fieldnames(x))
    names = fieldnames(x);
    columns = cellfun(@as_struct_arrays, struct2cell(x), 'UniformOutput', false);
    heights = cellfun(@(column) size(column, 1), columns);
    if all(heights == heights(1))
      columns = cellfun(@split_rows, columns, 'UniformOutput', false);
      columns = [columns{:}]';
    end
    x = cell2struct(columns, names, 1);
  end
end

function rows = split_rows(column)
  if iscolumn(column) && (isnumeric(column) || islogical(column))
    rows = num2cell(column);
    return
  end
  rows = cell(size(column, 1), 1);
  whole = repmat({':'}, 1, ndims(column) - 1);
  for k = 1:numel(rows)
    rows{k} = column(k, whole{:});
  end
end
