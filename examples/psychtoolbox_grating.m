function shown = psychtoolbox_grating(file, contrast, frames)
% A calibrated grating of low Michelson contrast in Psychtoolbox, by dynamic noisy-bit.
%
%   photopic export run.h5 --format bit-stealing --out levels.mat
%   psychtoolbox_grating('levels.mat', 0.003, 60);
%
% It returns the codes of the last frame, as read back from the graphics card.

side = 512; period = 32;  % pixels

% Noisy-bit needs only the table's greys.
table = load(file);
isGrey = all(diff(table.bitStealingCodes, 1, 2) == 0, 2);
codes = table.bitStealingCodes(isGrey, 1);
luminance = table.bitStealingLuminance(isGrey);

meanLuminance = luminance(end) / 2;
grating = meanLuminance * (1 + contrast * sin(2 * pi * (0:side - 1) / period));
position = repmat(interp1(luminance, 1:numel(codes), grating), side, 1);  % between two rows
surround = interp1(luminance, codes, meanLuminance, 'nearest');

window = Screen('OpenWindow', max(Screen('Screens')), surround);
cleanUp = onCleanup(@sca);  % also restores the gamma table
LoadIdentityClut(window);  % the codes are final
for frame = 1:frames
    texture = Screen('MakeTexture', window, codes(floor(position + rand(side))));
    Screen('DrawTexture', window, texture, [], [], 0, 0);  % with no filtering
    Screen('Close', texture);
    if frame == frames
        Screen('DrawingFinished', window);
        area = CenterRect([0 0 side side], Screen('Rect', window));
        shown = Screen('GetImage', window, area, 'backBuffer');
    end
    Screen('Flip', window);
end
end
