function [x, description] = readsdml(file, varargin)
%READSDML Read a StatDataML file.
%   X = READSDML(FILE) reads the dataset of FILE, which may be compressed.
%   Vectors become columns, factors cells of labels, times datenums in UTC,
%   named lists structs and other lists cells. A warning names anything that
%   has no counterpart here, such as the row names of a data frame.
%
%   [X, DESCRIPTION] = READSDML(FILE) also gives a struct with the fields
%   title, source, date, version, comment, creator and properties.
%
%   READSDML(FILE, 'list.as.structarray') turns each data frame, and any other
%   struct whose fields have equally many rows, into a struct array with one
%   element for each row.
%
%   READSDML(FILE, 'NA', VALUE) says what NA becomes in arrays that cannot hold
%   it: integer, logical and string arrays, and in MATLAB all arrays. VALUE is
%   a number, a string, or a cell with one of each, such as {NaN, 'missing'}.
%   Without it such an NA is an error; with it each conversion warns. An array
%   whose class cannot hold the number becomes double.
%
%   READSDML(FILE, 'ENCODING', NAME) overrides the encoding that FILE declares.
%
%   Errors have the identifier sdml:error, and warnings sdml:warning.
%
%   See also WRITESDML.

  narginchk(1, Inf);
  request = struct('is_octave', double(exist('OCTAVE_VERSION', 'builtin') > 0));
  is_flag = cellfun(@(option) ischar(option) && strcmpi(option, 'list.as.structarray'), varargin);
  options = sdml_options(varargin(~is_flag), {'na', 'encoding'});
  if isfield(options, 'encoding')
    request.encoding = sdml_text(options.encoding, 'ENCODING');
  end
  if isfield(options, 'na')
    request = with_conversions(request, options.na);
  end

  reply = sdml_call(file, request);
  x = reply.value;
  description = reply.description;
  if any(is_flag)
    x = as_struct_arrays(x);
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
