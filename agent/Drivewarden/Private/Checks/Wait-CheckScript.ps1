function Wait-CheckScript {
    <#
    .SYNOPSIS
    Waits up to some seconds for a script, and returns nothing if it is still running within its limits.
    .OUTPUTS
    Its `outcome` (passed, failed or unknown), the one line of `output` to report, and all its `Text` and `Errors`.
    #>
    param([hashtable] $Run, [double] $Seconds = 3700)

    $process = $Run.Process
    $until = $Run.Watch.Elapsed.TotalSeconds + $Seconds
    $isFlooded = { $Run.Streams[0].Copy.IsFaulted -or $Run.Streams[1].Copy.IsFaulted }
    $fault = $null
    while (-not $process.WaitForExit(100) -and -not (& $isFlooded)) {
        if ($Run.Watch.Elapsed.TotalSeconds -ge $Run.Seconds) {
            $fault = "was stopped at its time limit of $($Run.Seconds) seconds"
            break
        }
        if ($Run.Watch.Elapsed.TotalSeconds -ge $until) { return }
    }
    Stop-CheckScript $Run
    $text, $errors = foreach ($stream in $Run.Streams) {
        # A program that the script left running can keep the pipe open for ever.
        $null = ([IAsyncResult] $stream.Copy).AsyncWaitHandle.WaitOne(2000)
        Format-CheckOutput @{ Text = [Text.Encoding]::UTF8.GetString($stream.Bytes, 0, $stream.Memory.Position) }
    }
    if (& $isFlooded) { $fault = 'printed more than 1 MB, and was stopped'; $text = $errors = '' }
    $code = if (-not $fault) { $process.ExitCode }
    if ($code -eq 1 -and $errors) { $fault = 'crashed' }
    elseif (-not $fault -and $code -notin 0, 1, 201) { $fault = "ended with exit code $code" }
    $process.Dispose()

    # Intune too keeps only the last line, so that is where existing scripts put their result.
    $line = $text.Substring($text.LastIndexOf([char] 10) + 1)
    if ($errors -and ($fault -or -not $line)) { $line = $errors.Substring(0, [Math]::Min($errors.Length, 300)) }
    $line = ($line.Substring([Math]::Max(0, $line.Length - 1900)) -replace '[\p{Cc}\s]+', ' ' -replace '^[\uDC00-\uDFFF]|[\uD800-\uDBFF]$').Trim()
    if ($fault) { $line = "$($Run.Name) $fault. $line".Trim() }
    $outcome = if ($fault) { 'unknown' } elseif ($code -eq 0) { 'passed' } else { 'failed' }
    @{ outcome = $outcome; output = $line; Text = $text; Errors = $errors }
}
