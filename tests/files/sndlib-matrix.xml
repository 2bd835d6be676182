<?xml version="1.0"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><granularity>5min</granularity><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="geographical"><node id="Ghent"/><node id="Namur"/></nodes>
  <links>
  </links>
 </networkStructure>
 <demands>
  <demand id="Ghent_Namur"><source>Ghent</source><target>Namur</target><demandValue> 0.026667 </demandValue></demand>
  <demand id="Ghent_Ghent"><source>Ghent</source><target>Ghent</target><demandValue> 7.5 </demandValue></demand>
  <demand id="Namur_Ghent"><source>Namur</source><target>Ghent</target><demandValue> 1200 </demandValue></demand>
 </demands>
</network>
