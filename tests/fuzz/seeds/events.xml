<sbml level="3"><model>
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
<listOfEvents>
<event><trigger persistent="false" initialValue="false"><math><apply><gt/><csymbol definitionURL="http://www.sbml.org/sbml/symbols/time"/><ci>x</ci></apply></math></trigger><delay><math><ci>x</ci></math></delay><priority><math><ci>a</ci></math></priority><listOfEventAssignments>
<eventAssignment variable="c"><math><ci>b</ci></math></eventAssignment>
</listOfEventAssignments>
</event>
<event><trigger persistent="false" initialValue="false"><math><apply><gt/><csymbol definitionURL="http://www.sbml.org/sbml/symbols/time"/><ci>y</ci></apply></math></trigger><delay><math><ci>x</ci></math></delay><priority><math><ci>a</ci></math></priority><listOfEventAssignments>
<eventAssignment variable="a"><math><ci>b</ci></math></eventAssignment>
</listOfEventAssignments>
</event>
</listOfEvents>
</model></sbml>
