<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Ghent"><coordinates><x>3.72</x><y>51.05</y></coordinates></node>
   <node id="Namur"><coordinates><x>4.87</x><y>50.47</y></coordinates></node>
   <node id="Liege"><coordinates><x>5.57</x><y>50.63</y></coordinates></node>
  </nodes>
  <links>
   <link id="there"><source>Ghent</source><target>Namur</target><setupCost>9.0</setupCost></link>
   <link id="back"><source>Namur</source><target>Ghent</target></link>
   <link id="north"><source>Namur</source><target>Liege</target></link>
   <link id="south"><source>Namur</source><target>Liege</target></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="Ghent_Liege">
   <source>Ghent</source><target>Li&#101;ge</target><demandValue> 2500.0 </demandValue><maxPathLength>3</maxPathLength>
   <admissiblePaths><admissiblePath id="P_0"><linkId>there</linkId><linkId>north</linkId></admissiblePath></admissiblePaths>
  </demand>
  <demand id="Ghent_Liege"><source>Ghent</source><target><![CDATA[Liege]]></target><demandValue>2500.0</demandValue></demand>
  <demand id="Liege_Namur"><source>Liege</source><target>Namur</target><demandValue>0.0</demandValue></demand>
 </demands>
</network>
