function Read-Json {
    <#
    .SYNOPSIS
    Parses a JSON object into hashtables, or returns nothing if the stream holds anything else.
    .DESCRIPTION
    ConvertFrom-Json would take the text as an argument, which module logging records, PIN and all.
    #>
    param([IO.Stream] $Stream)

    $convert = {
        param([Xml.XmlElement] $Node)
        $text = $Node.get_InnerText()
        switch ($Node.GetAttribute('type')) {
            'object' {
                $table = @{}
                foreach ($child in $Node.get_ChildNodes()) { $table[$child.get_LocalName()] = & $convert $child }
                $table
            }
            'array' { , @(foreach ($child in $Node.get_ChildNodes()) { & $convert $child }) }
            'number' { [double]::Parse($text, [Globalization.CultureInfo]::InvariantCulture) }
            'boolean' { $text -eq 'true' }
            'null' { $null }
            default { $text }
        }
    }
    # The reader drops a byte order mark and decodes UTF-16.
    $bytes = [Text.Encoding]::UTF8.GetBytes([IO.StreamReader]::new($Stream).ReadToEnd())
    try {
        $quotas = [Xml.XmlDictionaryReaderQuotas]::Max
        $document = [Xml.XmlDocument]::new()
        $document.Load([Runtime.Serialization.Json.JsonReaderWriterFactory]::CreateJsonReader($bytes, $quotas))
        $root = $document.get_DocumentElement()
        if ($root.GetAttribute('type') -eq 'object') { & $convert $root }
    } catch {
        # The parser's own message may quote the text.
        $null
    }
}
