<sbml level="3"><model>
<listOfParameters>
<parameter id="k" value="2"><listOfReplacedElements><replacedElement submodelRef="s" portRef="p" conversionFactor="j"/></listOfReplacedElements></parameter>
<parameter id="j"><replacedBy submodelRef="s" idRef="y"/></parameter>
</listOfParameters>
<listOfSubmodels>
<submodel id="s" modelRef="m" timeConversionFactor="k"><listOfDeletions><deletion idRef="b"/></listOfDeletions></submodel>
</listOfSubmodels>
</model><listOfModelDefinitions>
<modelDefinition id="m"><listOfCompartments>
<compartment id="c" size="2" constant="false"/>
</listOfCompartments>
<listOfSpecies>
<species id="a" compartment="c" initialAmount="1"/>
<species id="b" compartment="c" initialConcentration="2" conversionFactor="x"/>
</listOfSpecies>
<listOfParameters>
<parameter id="x" value="1" constant="false"/>
<parameter id="y" value="2" constant="false"/>
</listOfParameters>
<listOfRules>
<rateRule variable="a"><math><ci>x</ci></math></rateRule>
</listOfRules>
<listOfPorts>
<port id="p" idRef="x"/>
</listOfPorts>
</modelDefinition>
</listOfModelDefinitions>
</sbml>
