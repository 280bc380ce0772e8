function Get-ErrorText {
    <#
    .SYNOPSIS
    The root cause of an error, without anything that looks like a recovery password, or the secret of the given step.
    #>
    param([Management.Automation.ErrorRecord] $Record, [hashtable] $Step = @{})

    $text = $Record.Exception.GetBaseException().Message -replace '[0-9]{6}([- ]?[0-9]{6}){7}', '[hidden]'
    if ($Step.secret) { $text = $text.Replace([string] $Step.secret, '[hidden]') }
    Format-Text $text 300
}
