<row r='2'><c r='B2' t='s'><v>0</v></c><c t='inlineStr'><is><r><t>a_x000D_"b"</t></r></is></c></row>
<row><c s='2'><v>45322.5</v></c><c s='4'><f>1+1</f><v>2</v></c><c t='e'><v>#N/A</v></c><c t='b'><v>1</v></c></row>
<row><c t='d'><v>2024-01-31T13:00:00Z</v></c><c s='3'><v>0.25</v></c><c t='str'><f>A1</f><v>x</v></c></row>
<mergeCells><mergeCell ref='B2:D2'/><mergeCell ref='A3:A4'/></mergeCells>
