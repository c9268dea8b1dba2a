function PhotopicPaint(window, address)
% PhotopicPaint(window, address)
%
% Lets Photopic measure through your own Psychtoolbox window, in MATLAB or Octave.
%
% Start `photopic run --painter remote`, open the window as your experiment does, and pass it here with the
% address that Photopic printed. This draws what the run asks for, and returns when it ends. Esc stops the run.
%
% To calibrate, load no gamma table: call LoadIdentityClut(window) first. For `photopic check --linear`, load
% your table as the experiment does.

address = regexprep(strtrim(char(address)), '/+$', '');
host = regexp(address, '^http://\[?(.+?)\]?:\d+/', 'tokens', 'once');
if isempty(host)
    error('Give the address that Photopic printed. It starts with http://');
end

% The address is secret, so it goes to no proxy. Colours must replace what lies under them.
proxies = getenv('no_proxy');
setenv('no_proxy', host{1});
[source, destination, mask] = Screen('BlendFunction', window, 'GL_ONE', 'GL_ZERO', [1 1 1 1]);
HideCursor(window);
keys = startKeys();
cleanUp = onCleanup(@() restore(window, proxies, {source, destination, mask}, keys));

options = weboptions('ContentType', 'text', 'Timeout', 10);
about = describe(window);
action = 'join';
retry = 20;  % seconds
heard = tic;
while ~strcmp(action, 'end')
    if strcmp(action, 'draw')
        draw(window, answer);
    end
    key = pressed(keys);
    try
        if strcmp(action, 'join')
            answer = webwrite([address '/join'], about{:}, options);
            retry = numbers(answer, 'retry');
        else
            answer = webwrite([address '/next'], 'ticket', word(answer, 'ticket'), 'key', key, options);
        end
        action = word(answer, 'action');
        heard = tic;
    catch trouble
        if strcmp(key, 'escape') || toc(heard) > retry
            error(['Photopic cannot be painted for. Check the address, that the run is waiting, and that ' ...
                   'it has no other painter or window (%s).'], trouble.message);
        end
        action = 'join';
        WaitSecs('YieldSecs', 0.5);
    end
end
end


function fields = describe(window)
[width, height] = Screen('WindowSize', window);
info = Screen('GetWindowInfo', window);
facts = sprintf('Psychtoolbox %s, screen %d, imaging mode %d, a buffer of %d bits, %s', ...
                strtok(PsychtoolboxVersion()), Screen('WindowScreenNumber', window), info.ImagingMode, ...
                info.BitsPerColorComponent, info.GLRenderer(1:min(end, 100)));
fields = {'painter', 'Psychtoolbox', 'width', num2str(width), 'height', num2str(height), ...
          'bits', num2str(info.BitsPerColorComponent), 'hertz', num2str(Screen('NominalFrameRate', window, 1)), ...
          'description', facts};
end


function draw(window, answer)
top = numbers(answer, 'top');
place = numbers(answer, 'rect');
rect = [place(1:2), place(1:2) + place(3:4)];
tile = reshape(numbers(answer, 'tile') / top, 3, numbers(answer, 'columns'), []);
white = Screen('ColorRange', window);
info = Screen('GetWindowInfo', window);
if numel(tile) > 3
    tile = permute(tile, [3 2 1]);
    tile = tile(mod(0:place(4) - 1, size(tile, 1)) + 1, mod(0:place(3) - 1, size(tile, 2)) + 1, :);
    texture = Screen('MakeTexture', window, tile, [], [], 2);  % 2 keeps it in floats
end
for eye = 0:double(info.StereoMode > 0)
    Screen('SelectStereoDrawBuffer', window, eye);
    Screen('FillRect', window, white * numbers(answer, 'surround') / top);
    if numel(tile) > 3
        Screen('DrawTexture', window, texture, [], rect, 0, 0);  % with no filtering
    else
        Screen('FillRect', window, white * tile(:)', rect);
    end
end
if numel(tile) > 3
    Screen('Close', texture);
end
Screen('Flip', window);
end


% Octave 6 has no jsondecode, and an answer is flat enough to do without.
function text = word(answer, name)
text = char(regexp(answer(1:min(end, 200)), ['"' name '":"(\w+)"'], 'tokens', 'once'));
end


function values = numbers(answer, name)
rest = answer(strfind(answer, ['"' name '":']) + numel(name) + 3:end);
values = sscanf(rest(1 + (rest(1) == '['):end), '%f,')';
end


% Every keyboard is heard, since the default one may be a response box or a power button.
function keys = startKeys()
keys.devices = [];
try
    names = KbName('KeyNames');
    keys.escape = find(strncmpi(names, 'esc', 3));
    keys.enter = find(strcmpi(names, 'return') | strcmpi(names, 'enter'));
    for device = GetKeyboardIndices()
        KbQueueCreate(device);
        KbQueueStart(device);
        keys.devices(end + 1) = device;
    end
catch
    % `photopic stop` needs no keyboard here.
end
end


function key = pressed(keys)
key = 'none';
for device = keys.devices
    [~, times] = KbQueueCheck(device);
    if any(times(keys.escape))
        key = 'escape';
        return
    elseif any(times(keys.enter))
        key = 'enter';
    end
end
end


function restore(window, proxies, blending, keys)
setenv('no_proxy', proxies);
for device = keys.devices
    KbQueueRelease(device);
end
if any(Screen('Windows') == window)  % an error closes it
    Screen('BlendFunction', window, blending{:});
    ShowCursor([], window);
end
end
