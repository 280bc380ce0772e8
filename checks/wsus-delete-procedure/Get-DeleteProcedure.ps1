function Get-DeleteProcedure {
    <#
    .SYNOPSIS
    Reads spDeleteUpdate, and tells whether its table @revisionList has a primary key. If not, Repair is the statement that
    adds one. It returns nothing where WSUS is not set up, and throws if the procedure is not as expected.
    #>
    $key = 'HKLM:\SOFTWARE\Microsoft\Update Services\Server\Setup'
    $settings = if (Test-Path -LiteralPath $key) { Get-ItemProperty -LiteralPath $key }
    # A computer with only the WSUS console has the key, but no database.
    if (-not $settings.SqlServerName) { return }

    $text = Invoke-WsusSql $settings "SELECT OBJECT_DEFINITION(OBJECT_ID(N'dbo.spDeleteUpdate'))"
    if ($text -isnot [string]) { throw 'spDeleteUpdate is missing, or this computer may not read its definition.' }

    # Comments and strings become spaces, so that only code matches and each position holds for the real text too.
    $code = [regex]::Replace($text, "(?s)/\*.*?\*/|--[^\n]*|'[^']*'", { ' ' * $args[0].Length })
    $find = { [regex]::Matches($code, $args[0], 'IgnoreCase, CultureInvariant') }

    $table = 'DECLARE\s+@revisionList\s+TABLE\s*\(\s*RevisionID\s+INT'
    if (& $find "$table\b[^)]*\bPRIMARY\s+KEY\b") { return @{ HasKey = $true } }

    $create = @(& $find '(?<=^\s*)CREATE(?=\s+PROC(EDURE)?\s+(\[?dbo\]?\.)?\[?spDeleteUpdate\b)')
    $declarations = @(& $find "$table(?=\s*\))")
    # With a key, a statement that adds a revision twice would fail. Microsoft's own three do not.
    $inserts = @(& $find '\b(INSERT|INTO)\s+@revisionList\b')
    $known = @(& $find '\bINTO\s+@revisionList\s*\(RevisionID\)\s*SELECT\s+(r\.RevisionID\s+FROM\s+dbo\.tbRevision\s+r\s+WHERE|DISTINCT\s+(b\.Bundled|pd\.Prerequisite)RevisionID)\b')
    if ($create.Count -ne 1 -or $declarations.Count -ne 1 -or $inserts.Count -ne 3 -or $known.Count -ne 3) {
        throw 'spDeleteUpdate is not as Microsoft ships it, so it is left alone.'
    }

    $keyed = $text.Insert($declarations[0].Index + $declarations[0].Length, ' PRIMARY KEY')
    @{ HasKey = $false; Settings = $settings; Repair = $keyed.Remove($create[0].Index, 'CREATE'.Length).Insert($create[0].Index, 'ALTER') }
}
