<sbml level="3"><model>
<listOfFunctionDefinitions>
<functionDefinition id="f"><math><lambda><bvar><ci>u</ci></bvar><piecewise><piece><ci>u</ci><apply><lt/><ci>u</ci><cn type="rational">1<sep/>2</cn></apply></piece><otherwise><pi/></otherwise></piecewise></lambda></math></functionDefinition>
</listOfFunctionDefinitions>
<listOfCompartments>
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
<listOfInitialAssignments>
<initialAssignment symbol="a"><math><apply><ci>f</ci><csymbol definitionURL="http://www.sbml.org/sbml/symbols/time"/></apply></math></initialAssignment>
</listOfInitialAssignments>
<listOfRules>
<rateRule variable="x"><math><apply><csymbol definitionURL="http://www.sbml.org/sbml/symbols/delay"/><ci>a</ci><ci>c</ci></apply></math></rateRule>
<assignmentRule variable="y"><math><apply><csymbol definitionURL="http://www.sbml.org/sbml/symbols/rateOf"/><ci>x</ci></apply></math></assignmentRule>
</listOfRules>
</model></sbml>
