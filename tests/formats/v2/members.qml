<qgis version="3.22.0" styleCategories="Symbology|Temporal">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0" classificationMax="66">
      <rasterTransparency>
        <singleValuePixelList>
          <pixelListEntry min="0" max="0" percentTransparent="100" />
        </singleValuePixelList>
      </rasterTransparency>
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0" maximumValue="66">
          <item value="0" color="#dff0d8" alpha="255" label="0" />
          <item value="1.8333333333333333" color="#b6dfc8" alpha="255" label="1.8" />
          <item value="7.333333333333333" color="#84cbc8" alpha="255" label="7.3" />
          <item value="16.5" color="#45a0c8" alpha="255" label="16.5" />
          <item value="29.333333333333332" color="#2c6cb5" alpha="255" label="29.3" />
          <item value="45.833333333333336" color="#35409a" alpha="255" label="45.8" />
          <item value="66" color="#451a6b" alpha="255" label="66" />
          <rampLegendSettings useContinuousLegend="1" orientation="2" direction="0" suffix="">
            <numericFormat id="basic">
              <Option type="Map">
                <Option name="decimals" type="int" value="1" />
              </Option>
            </numericFormat>
          </rampLegendSettings>
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
  <temporal enabled="1" mode="3" fetchMode="0">
    <ranges>
      <range band="1" begin="2024-03-01T00:00:00Z" end="2024-03-01T01:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="2" begin="2024-03-01T01:00:00Z" end="2024-03-01T02:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="3" begin="2024-03-01T02:00:00Z" end="2024-03-01T03:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="4" begin="2024-03-01T03:00:00Z" end="2024-03-01T04:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="5" begin="2024-03-01T04:00:00Z" end="2024-03-01T05:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="6" begin="2024-03-01T05:00:00Z" end="2024-03-01T06:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="7" begin="2024-03-01T06:00:00Z" end="2024-03-01T07:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="8" begin="2024-03-01T07:00:00Z" end="2024-03-01T08:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="9" begin="2024-03-01T08:00:00Z" end="2024-03-01T09:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="10" begin="2024-03-01T09:00:00Z" end="2024-03-01T10:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="11" begin="2024-03-01T10:00:00Z" end="2024-03-01T11:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="12" begin="2024-03-01T11:00:00Z" end="2024-03-01T12:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="13" begin="2024-03-01T12:00:00Z" end="2024-03-01T13:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="14" begin="2024-03-01T13:00:00Z" end="2024-03-01T14:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="15" begin="2024-03-01T14:00:00Z" end="2024-03-01T15:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="16" begin="2024-03-01T15:00:00Z" end="2024-03-01T16:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="17" begin="2024-03-01T16:00:00Z" end="2024-03-01T17:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="18" begin="2024-03-01T17:00:00Z" end="2024-03-01T18:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="19" begin="2024-03-01T18:00:00Z" end="2024-03-01T19:00:00Z" includeBeginning="1" includeEnd="0" />
      <range band="20" begin="2024-03-01T19:00:00Z" end="2024-03-01T20:00:00Z" includeBeginning="1" includeEnd="0" />
    </ranges>
  </temporal>
  <gdal_kpi />
</qgis>
<!-- gdal_kpi rewrites this file unless it is edited. 2d67743058b316b8 -->
