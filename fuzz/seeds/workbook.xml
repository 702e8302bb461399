<all><workbookPr date1904="0"/><sheet name="A" r:id="one"/><Relationship Id="one" Target="a.xml"/>
<numFmt numFmtId="164" formatCode="[$-409]d/m/yyyy\ h:mm;@"/><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="20"/></cellXfs>
<si><t>time</t></si><si><r><t>level, </t></r><r><t>"m"</t></r><rPh><t>x</t></rPh></si>
<row r="2"><c r="B2" t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="inlineStr"><is><t>clock</t></is></c></row>
<row><c r="B3" s="1"><v>44348.5</v></c><c r="C3"><f>1+1</f><v>2</v></c><c s="2"><v>0.25</v></c></row></all>
